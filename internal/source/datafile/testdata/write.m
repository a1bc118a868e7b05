% Write the test matrix as Octave does by default.
A = [0.1 0 -2.5e-7; 0 3 0; 1234.5678 0 1e22; -7 0.3 0];
S = sparse(A);
note = 'text';
save_header_format_string('# Created by Octave');
save octave-A.txt note A S
save sparse-octave.txt S
save -ascii -double octave.txt A
save -v7 octave7-A.mat note A S
save -v6 sparse-octave6.mat S
save -v7 sparse-octave7.mat S
save -zip octave.txt.gz A
csvwrite('octave.csv', A);
