repo:
  namespace: strainbench
