"""The tuned kernel, which steps several realizations at once in the CPU's vector registers."""
