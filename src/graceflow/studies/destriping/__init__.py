"""Wang et al. (2016): stochastic destriping with a posterior covariance, and three steps beyond it."""
