function E = checkMass(caller, E, n)
%CHECKMASS  The invertible matrix E of E x' = A x; [] stands for the identity.
%   E = checkMass(caller,E,n)

if isempty(E)
    E = eye(n);
    return
end
E = checkMatrix(caller, 'E', E, n, n);
% Rows are scaled first, since the units of an equation do not make E singular.
row_size = max(abs(E), [], 2);
if any(row_size == 0) || rcond(diag(1 ./ row_size) * E) < eps
    fail(caller, 'singularE', 'E is singular; eliminate the algebraic equations first.');
end
end
