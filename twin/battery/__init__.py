"""A traction battery. One model serves the simulator, the live twin, calibration and what-if studies."""
