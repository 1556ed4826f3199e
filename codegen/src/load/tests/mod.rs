mod overlays;
mod references;
mod refusals;
mod spellings;
