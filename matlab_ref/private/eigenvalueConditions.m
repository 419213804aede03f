function condition = eigenvalueConditions(X, Y)
%EIGENVALUECONDITIONS  The row of condition numbers, from right and left eigenvectors.
%   condition = eigenvalueConditions(X,Y)

condition = sqrt(sum(abs(X).^2, 1) .* sum(abs(Y).^2, 1)) ./ abs(sum(conj(Y) .* X, 1));
end
