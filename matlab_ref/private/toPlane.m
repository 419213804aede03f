function z = toPlane(problem, p)
%TOPLANE  The complex numbers, in scaled units, of the columns p = [t; s].
%   z = toPlane(problem,p)

if problem.discrete
    z = (1 + p(1, :)) .* exp(1i * p(2, :));
else
    z = p(1, :) + 1i * p(2, :);
end
end
