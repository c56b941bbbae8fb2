# Prints the seconds that actuar takes over the case classical-gamma, then its 1,001 ruin probabilities.
suppressMessages(library(actuar))

reserves <- (0:1000) / 20
probabilities <- function() {
  ruin(claims = "Erlang", par.claims = list(shape = 2, rate = 1),
       wait = "exponential", par.wait = list(rate = 1), premium.rate = 2.4)(reserves)
}
seconds <- replicate(101, {
  start <- Sys.time()
  probabilities()
  as.numeric(Sys.time() - start, units = "secs")
})
cat(sprintf("%.15g", c(median(seconds), probabilities())), sep = "\n")
