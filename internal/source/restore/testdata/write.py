"""Write the test picture in each lossless format, and print an SSIM."""

import numpy as np
import tifffile
from PIL import Image
from skimage.metrics import structural_similarity

y, x = np.mgrid[0:13, 0:20]
levels = ((x * x + 17 * y) % 256).astype(np.uint8)
grey = Image.fromarray(levels)
for extension in ("png", "tif", "bmp", "gif", "pgm"):
    grey.save(f"grey.{extension}")
for extension in ("tif", "bmp", "ppm"):
    grey.convert("RGB").save(f"colour.{extension}")
grey.convert("P").save("palette.tif")
for compression in ("tiff_lzw", "packbits", "tiff_adobe_deflate"):
    grey.save(f"{compression}.tif", compression=compression)
grey.convert("LA").save("alpha.tif", compression="packbits")
tifffile.imwrite(
    "extra-sample.tif",
    np.dstack([levels, 255 - levels]),
    photometric="minisblack",
    extrasamples=["unspecified"],
    tile=(16, 16),
    compression="zlib",
    predictor=True,
)
tifffile.imwrite("16-bit.tif", levels.astype(np.uint16) * 257, byteorder=">")
tifffile.imwrite("inverted.tif", 255 - levels, photometric="miniswhite")
exif = Image.Exif()
exif[274] = 6
for extension in ("png", "tif"):
    Image.fromarray(np.rot90(levels)).save(f"turned.{extension}", exif=exif)

changed = levels + np.where((x + 2 * y) % 3 == 0, 0.5 * x - 30.25, 0)
print(
    structural_similarity(
        levels.astype(float),
        changed,
        gaussian_weights=True,
        use_sample_covariance=False,
        data_range=255,
    )
)
