"""The figure that ``astro-historic compare`` saves."""

from contextlib import redirect_stdout
from io import StringIO
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt

from astro_historic.cli import main

with TemporaryDirectory() as folder, redirect_stdout(StringIO()):
    path = f"{folder}/compare.png"
    main(["compare", "gamma Draconis", "1825", "--site=konigsberg", "--figure", path])
    image = plt.imread(path)
figure = plt.figure(figsize=(image.shape[1] / 100, image.shape[0] / 100))
figure.figimage(image)
