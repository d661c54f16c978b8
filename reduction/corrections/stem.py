"""A total-immersion glass thermometer whose liquid column stands partly outside the bath."""

MERCURY_IN_GLASS = 1.6e-4  # 1/K: the usual mean of the liquid's expansion less the glass's


def stem_correction(reading: float, immersed_to: float, stem: float, expansion: float) -> float:
    """What to add to the reading: k n (t − t_stem), with n emergent degrees. All in K.

    Reading 200 °C, immersed to 20 °C, with the stem at 50 °C, mercury needs +4.32 K.
    """
    return expansion * max(reading - immersed_to, 0.0) * (reading - stem)
