# Hourly air quality at 12 stations in Beijing, 2013 to 2017: "Beijing Multi-Site Air Quality" (Song Xi Chen; CC BY 4.0)
# from the UCI Machine Learning Repository, https://archive.ics.uci.edu/dataset/501. Unpack it into data/, or name the files:
#
#     curvestream run pipelines/beijing-multi-site.yaml PRSA_Data_*.csv
inputs:
  - data/**/PRSA_Data_*.csv*
network: beijing
timezone: Asia/Shanghai
# The weather columns come from the nearest weather station, so they say little about the site itself.
variables: [PM2.5, PM10, SO2, NO2, CO, O3]
clusters: 3
window: 7d
hop: 1d
bin: 1h
