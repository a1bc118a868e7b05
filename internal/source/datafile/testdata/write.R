# Write the test matrix as R does by default.
A <- rbind(c(0.1, 0, -2.5e-7), c(0, 3, 0), c(1234.5678, 0, 1e22), c(-7, 0.3, 0))
write.csv(A, "r.csv")
write.csv2(A, "r2.csv")
write.table(A, "r.txt")
invisible(Matrix::writeMM(Matrix::Matrix(A, sparse = TRUE), "sparse-r.mtx"))
rownames(A) <- c("Mazda RX4", "Fiat 128", "Valiant", "Merc 230")
write.table(A, "r-names.txt")
write.table(A, "r-names.tsv", sep = "\t")
