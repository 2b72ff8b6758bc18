# Your own model in Octave: an ideal free distribution over depth, between food and risk
model: octave/idealfree.yaml
grid:
  risk: {from: 0, to: 2, step: 0.1}
  crowding: [0.5, 2, 8]
