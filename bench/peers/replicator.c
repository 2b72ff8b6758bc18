/* The replicator scheme on the habitat defaults (M = 30, b_max = 0.1995), for the compiler to vectorise.
 *
 * Like dielsweep it stores no fitness matrix, finds max|F| in O(M), and takes one pass over each species per step.
 *
 *     gcc -O3 -march=native -ffast-math -o replicator replicator.c -lm
 *     ./replicator STEPS [mean]
 *
 * Prints the time of the steps and the fitness of the estimate: the last state, or with `mean` the Δτ-weighted mean
 * over the latter half of the steps.
 */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { M = 30, WIDTH = 32 }; /* rows are padded with zeros to whole vectors */

static const double sigma = 0.65, H = 300, z0 = 50, zs = 10, kappa = 0.07, L_max = 100, L0 = 1, rho = 1e-3;
static const double b_max = 0.1995, g_max = 0.1, eta = 0.01, mu = 1e-3, N0 = 5000, P0 = 1, cost_per_metre = 1e-5;
static const double lambda = 0.1, lowest_frequency = 1e-200;

typedef struct {
    _Alignas(64) double frequency[M][WIDTH]; /* the next pass divides by total and applies the floor */
    double integral[M][WIDTH];
    double night[WIDTH], day[WIDTH];                 /* row and column sums */
    double night_fitness[WIDTH], day_fitness[WIDTH]; /* F_ij = night_fitness[i] + day_fitness[j] - cost[i][j] */
    double total;
} Species;

static _Alignas(64) double growth[WIDTH], clearance_night[WIDTH], clearance_day[WIDTH], present[WIDTH];
static _Alignas(64) double cost[M][WIDTH];
static Species prey, predator;

static void set_up(void) {
    for (int i = 0; i < M; i++) {
        double depth = (i + 0.5) * H / M, light = L_max * exp(-kappa * depth);
        growth[i] = g_max / (1 + exp(2 * (depth - z0) / zs));
        clearance_night[i] = b_max * rho * light / (L0 + rho * light);
        clearance_day[i] = b_max * light / (L0 + light);
        present[i] = 1;
        for (int j = 0; j < M; j++) {
            cost[i][j] = cost_per_metre * H / M * abs(i - j);
            prey.frequency[i][j] = predator.frequency[i][j] = 1.0 / (M * M);
        }
    }
}

static void sum_up(Species *s) {
    memset(s->night, 0, sizeof s->night);
    memset(s->day, 0, sizeof s->day);
    s->total = 0;
    for (int i = 0; i < M; i++)
        for (int j = 0; j < M; j++) {
            s->night[i] += s->frequency[i][j];
            s->day[j] += s->frequency[i][j];
            s->total += s->frequency[i][j];
        }
}

static void set_fitness(void) {
    double predation = M * P0 / predator.total, uptake = eta * M * N0 / prey.total, crowding = mu * predation;
    for (int i = 0; i < WIDTH; i++) {
        prey.night_fitness[i] = (1 - sigma) * (growth[i] - predation * clearance_night[i] * predator.night[i]);
        prey.day_fitness[i] = sigma * (growth[i] - predation * clearance_day[i] * predator.day[i]);
        predator.night_fitness[i] =
            (1 - sigma) * (uptake * clearance_night[i] * prey.night[i] - crowding * predator.night[i]);
        predator.day_fitness[i] = sigma * (uptake * clearance_day[i] * prey.day[i] - crowding * predator.day[i]);
    }
}

/* max|F|: the greatest F by running maxima down the column, the least from each sign of i - j apart. */
static double largest_fitness(const Species *s) {
    const double *u = s->night_fitness, *v = s->day_fitness, *ramp = cost[0];
    double best = -1e300, best_night = -1e300, best_day = -1e300;
    for (int i = 0; i < M; i++) {
        best_night = fmax(best_night, u[i] + ramp[i]);
        best_day = fmax(best_day, v[i] + ramp[i]);
        best = fmax(best, fmax(best_night + v[i], best_day + u[i]) - ramp[i]);
    }
    double night_down = 1e300, day_down = 1e300, night_up = 1e300, day_up = 1e300;
    for (int i = 0; i < M; i++) {
        night_down = fmin(night_down, u[i] + ramp[i]);
        day_down = fmin(day_down, v[i] - ramp[i]);
        night_up = fmin(night_up, u[i] - ramp[i]);
        day_up = fmin(day_up, v[i] + ramp[i]);
    }
    return fmax(best, -fmin(night_down + day_down, night_up + day_up));
}

static inline void reproduce(Species *restrict s, double time_step, bool integrate) {
    double rescale = 1 / s->total, weight = time_step * rescale, total = 0;
    _Alignas(64) double least[WIDTH], day_factor[WIDTH], day[WIDTH] = {0};
    for (int j = 0; j < WIDTH; j++) {
        least[j] = lowest_frequency * s->total * present[j];
        day_factor[j] = weight * s->day_fitness[j];
    }
    for (int i = 0; i < M; i++) {
        double night_factor = rescale + weight * s->night_fitness[i], night = 0;
        for (int j = 0; j < WIDTH; j++) {
            double f = fmax(s->frequency[i][j], least[j]);
            if (integrate)
                s->integral[i][j] += weight * f;
            f *= night_factor + day_factor[j] - weight * cost[i][j];
            s->frequency[i][j] = f;
            night += f;
            day[j] += f;
        }
        s->night[i] = night;
        total += night;
    }
    memcpy(s->day, day, sizeof day);
    s->total = total;
}

static inline void advance(long steps, bool integrate) {
    for (long step = 0; step < steps; step++) {
        set_fitness();
        double time_step = lambda / fmax(largest_fitness(&prey), largest_fitness(&predator));
        reproduce(&prey, time_step, integrate);
        reproduce(&predator, time_step, integrate);
    }
}

static double mean_fitness(const Species *s) {
    double sum = 0;
    for (int i = 0; i < M; i++)
        for (int j = 0; j < M; j++)
            sum += s->frequency[i][j] * (s->night_fitness[i] + s->day_fitness[j] - cost[i][j]);
    return sum / s->total;
}

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
    char *end = NULL;
    long steps = argc > 1 ? strtol(argv[1], &end, 10) : 0;
    bool mean = argc == 3 && strcmp(argv[2], "mean") == 0;
    if (steps < 1 || *end != '\0' || argc != 2 + mean) {
        fprintf(stderr, "usage: %s STEPS [mean]\n", argv[0]);
        return 2;
    }
    set_up();
    sum_up(&prey);
    sum_up(&predator);

    double start = now();
    advance(mean ? steps / 2 : steps, false);
    if (mean)
        advance(steps - steps / 2, true);
    double seconds = now() - start;

    if (mean) {
        memcpy(prey.frequency, prey.integral, sizeof prey.integral);
        memcpy(predator.frequency, predator.integral, sizeof predator.integral);
        sum_up(&prey);
        sum_up(&predator);
    }
    set_fitness();
    printf("{\"seconds\": %.9g, \"count\": %ld, \"prey_fitness\": %.17g, \"predator_fitness\": %.17g}\n", seconds,
           steps, mean_fitness(&prey), mean_fitness(&predator));
    return 0;
}
