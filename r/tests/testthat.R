library(testthat)
library(bimonotone)

test_check("bimonotone")
