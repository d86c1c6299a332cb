"""What any work needs in order to run: compiling, deadlines, progress, workers and the cluster."""
