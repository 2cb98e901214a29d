"""R's serialization format (.rds, .rda, .RData) as a tree of R values, read and written without R."""
