# UPpivotal of the R package sampling, unmodified:
#   odrs check --spec pivotal --command "Rscript uppivotal.R"

script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), "odrs.R"))
odrs_serve(odrs_intercept(sampling::UPpivotal))
