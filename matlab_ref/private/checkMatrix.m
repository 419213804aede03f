function M = checkMatrix(caller, name, M, rows, columns)
%CHECKMATRIX  A finite matrix of the given shape, as a full array of doubles.
%   M = checkMatrix(caller,name,M,rows,columns)
%
%   NaN for rows or columns accepts any number of them.

if ~(isnumeric(M) || islogical(M)) || ndims(M) > 2
    fail(caller, 'notMatrix', '%s must be a numeric matrix.', name);
end
if isempty(M)
    fail(caller, 'empty', '%s is empty; pass a matrix with at least one entry.', name);
end
wanted = [rows, columns];
shape = size(M);
wanted(isnan(wanted)) = shape(isnan(wanted));
if ~isequal(shape, wanted)
    fail(caller, 'sizeMismatch', '%s is %d by %d and must be %d by %d.', ...
        name, size(M, 1), size(M, 2), wanted(1), wanted(2));
end
M = full(double(M));
if ~all(isfinite(M(:)))
    fail(caller, 'notFinite', '%s holds Inf or NaN; every entry must be finite.', name);
end
if ~any(imag(M(:)))
    M = real(M);
end
end
