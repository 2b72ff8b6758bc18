% The replicator scheme on the habitat defaults (M = 30, b_max = 0.1995), in vectorised Octave.
%
%     octave --no-gui --norc --quiet replicator.m STEPS [mean]
%
% Prints the time of the steps and the fitness of the estimate: the last state, or with `mean` the Δτ-weighted mean
% over the latter half of the steps.

args = argv();
use_mean = numel(args) == 2 && strcmp(args{2}, "mean");
steps = NaN;
if numel(args) == 1 + use_mean
  steps = str2double(args{1});
end
if !(isfinite(steps) && steps >= 1 && steps == fix(steps))
  fputs(stderr, "usage: octave replicator.m STEPS [mean]\n");
  exit(2);
end

M = 30; H = 300; sigma = 0.65; z0 = 50; zs = 10; kappa = 0.07; L_max = 100; L0 = 1; rho = 1e-3;
b_max = 0.1995; g_max = 0.1; eta = 0.01; mu = 1e-3; N0 = 5000; P0 = 1; cost_per_metre = 1e-5;
lambda = 0.1; lowest_frequency = 1e-200;

% Rows are night layers and columns are day layers. Whatever does not change is worked out once.
depth = ((1:M)' - 0.5) * H / M;
light = L_max * exp(-kappa * depth);
growth = g_max ./ (1 + exp(2 * (depth - z0) / zs));
clearance_night = (1 - sigma) * b_max * rho * light ./ (L0 + rho * light);
clearance_day = sigma * b_max * (light ./ (L0 + light))';
cost = cost_per_metre * abs(depth - depth');
net_growth = (1 - sigma) * growth + sigma * growth' - cost;
risk_night = M * P0 * clearance_night;
risk_day = M * P0 * clearance_day;
uptake_night = eta * M * N0 * clearance_night;
uptake_day = eta * M * N0 * clearance_day;
crowding_night = (1 - sigma) * mu * M * P0;
crowding_day = sigma * mu * M * P0;

prey = predator = ones(M) / M^2;
prey_integral = predator_integral = zeros(M);
first_of_mean = merge(use_mean, floor(steps / 2) + 1, Inf);

% Function calls are slow in Octave, so the fitness is written out here and again for the estimate.
timer = tic();
for step = 1:steps
  predator_night = sum(predator, 2);
  predator_day = sum(predator, 1);
  prey_fitness = net_growth - risk_night .* predator_night - risk_day .* predator_day;
  predator_fitness = (uptake_night .* sum(prey, 2) - crowding_night * predator_night) ...
                     + (uptake_day .* sum(prey, 1) - crowding_day * predator_day) - cost;
  time_step = lambda / max(abs([prey_fitness(:); predator_fitness(:)]));
  if step >= first_of_mean
    prey_integral += time_step * prey;
    predator_integral += time_step * predator;
  end
  prey .*= 1 + time_step * prey_fitness;
  predator .*= 1 + time_step * predator_fitness;
  prey = max(prey / sum(prey(:)), lowest_frequency);
  predator = max(predator / sum(predator(:)), lowest_frequency);
end
seconds = toc(timer);

if use_mean
  prey = prey_integral / sum(prey_integral(:));
  predator = predator_integral / sum(predator_integral(:));
end
prey_fitness = net_growth - risk_night .* sum(predator, 2) - risk_day .* sum(predator, 1);
predator_fitness = (uptake_night .* sum(prey, 2) - crowding_night * sum(predator, 2)) ...
                   + (uptake_day .* sum(prey, 1) - crowding_day * sum(predator, 1)) - cost;
printf('{"seconds": %.9g, "count": %d, "prey_fitness": %.17g, "predator_fitness": %.17g}\n', ...
       seconds, steps, prey(:)' * prey_fitness(:), predator(:)' * predator_fitness(:));
