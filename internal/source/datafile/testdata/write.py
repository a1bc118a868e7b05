"""Write the test matrix as NumPy, SciPy and pandas do by default."""

import numpy as np
import pandas as pd
from scipy import io, sparse

A = np.array(
    [[0.1, 0, -2.5e-7], [0, 3, 0], [1234.5678, 0, 1e22], [-7, 0.3, 0]]
)
S = sparse.coo_matrix(A)

np.save("numpy.npy", A)
np.savetxt("numpy.txt", A)
np.savetxt("numpy.txt.gz", A)
np.savez("numpy.npz", A)
np.savez_compressed("numpy-A.npz", b=A[:, 0], A=np.asfortranarray(A))
for layout in ("csr", "csc", "coo"):
    sparse.save_npz(f"sparse-{layout}.npz", S.asformat(layout))
io.mmwrite("scipy.mtx", A)
io.mmwrite("sparse-scipy.mtx", S)
io.savemat("scipy-A.mat", {"note": "text", "A": A, "b": A[:, 0]})
io.savemat("scipy4.mat", {"A": A}, format="4")
io.savemat("sparse-scipy.mat", {"S": S}, do_compression=True)
io.savemat("sparse-scipy4.mat", {"S": S}, format="4")
io.savemat("sparse-Problem.A.mat", {"Problem": {"name": "x", "A": S}})
pd.DataFrame(A).to_csv("pandas.csv")
pd.DataFrame(A, columns=list("uvw")).to_csv("pandas.csv.bz2", index=False)
pd.DataFrame(A, columns=list("uvw")).to_csv("pandas.tsv", sep="\t")
