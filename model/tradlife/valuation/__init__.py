"""Values a whole book: the model runs on blocks of policies, here or in other processes."""
