"""The study behind `[analysis.best_estimate]`: its design, its dynamic analyses, the fit, and the judging."""
