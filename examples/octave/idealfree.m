function out = idealfree(p)
% Grazers spread over depth until all occupied layers give one fitness, and no empty layer gives more.
  thickness = p.H / p.layers;
  out.depth = ((1:p.layers) - 0.5) * thickness;
  quality = p.growth * exp(-out.depth / p.food_depth) - p.risk * exp(-p.kappa * out.depth);

  % Fitness if the whole population shared the best 1, 2, ... layers. The greatest is the equilibrium's.
  shared = (cumsum(sort(quality, 'descend')) - p.crowding / thickness) ./ (1:p.layers);
  out.fitness = max(shared);

  out.density = max(0, quality - out.fitness) / p.crowding;
  out.mean_depth = sum(out.depth .* out.density) * thickness;
  out.residual = sum(out.density) * thickness - 1;
end
