# A food web of six groups in three synthetic casts, and the carbon that they respire below 200 m
#
# The casts replace the light, food, temperature and oxygen of food-web/web.yaml. The values are illustrative.
model: food-web/web.yaml
water: stations/casts.csv   # or your own, such as casts/*.cnv
fixed: {food_ref: 2}        # mg/m³ of chlorophyll at which food is 1, so that the stations can be compared
grid:
  tuna_stock: {from: 0.02, to: 0.06, step: 0.005}   # g C/m²
