# Logistic prey N that hide for part of the day, and predators P that saturate:
#
#   dN/dt = r N (1 - N/K) - f(N) P      f(N) = a N / (1 + a handling N)
#   dP/dt = (yield f(N) - death) P      a = attack (1 - hidden)
model <- function(hidden, K, r, attack, handling, yield, death) {
  a <- attack * (1 - hidden)
  prey <- death / (a * (yield - death * handling))
  if (prey <= 0 || prey >= K) {
    return(list(regime = "prey_only", prey = K, predators = 0, period = NA))
  }
  intake <- death / yield
  predators <- r * prey * (1 - prey / K) / intake

  slope <- a / (1 + a * handling * prey)^2
  jacobian <- rbind(
    c(r * (1 - 2 * prey / K) - slope * predators, -intake),
    c(yield * slope * predators, 0)
  )
  rates <- eigen(jacobian, only.values = TRUE)$values
  list(
    regime = if (max(Re(rates)) < 0) "stable" else "cycles",
    prey = prey,
    predators = predators,
    period = if (is.complex(rates)) 2 * pi / abs(Im(rates[1])) else NA
  )
}
