"""The figures of a study, for its report and for a paper."""
