# A year of migration, month by month (Pinti & Visser 2019, Fig. 5)
#
# The table holds the values of the paper's Table 2.
model: habitat
fixed: {b_max: 0.2, L0: 0.5}
cases: {file: seasons.csv, labels: [month]}
