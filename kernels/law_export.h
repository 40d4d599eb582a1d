// The last line of a law's file: exports its `info` and `respond` under the names that the tables look for.

const sb_law_info *const PER_DIM(PASTE(sb_law_info_, LAW, , , , )) = &info;
law_function *const PER_DIM(PASTE(sb_law_, LAW, , , , )) = respond;
