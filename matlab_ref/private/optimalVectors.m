function [forcing, response] = optimalVectors(problem, spectrum, z, B, C)
%OPTIMALVECTORS  The leading singular vectors of C*inv(z*I - A)*B, or of its limit at z.
%   [forcing,response] = optimalVectors(problem,spectrum,z,B,C)
%
%   z is in the caller's units. Both are [] if K is infinite.

[forcing, response] = deal([]);
if ~isempty(spectrum.unbounded)
    return
end
z = z / problem.scale;
[gap, k] = min(abs(toPlane(problem, spectrum.boundary) - z));
if isinf(z)
    F = C * B;
elseif ~isempty(gap) && gap <= sqrt(eps) * problem.size && onBoundary(problem, z)
    F = C * spectrum.projectors{k} * B;
else
    F = C * ((z * eye(size(problem.A)) - problem.A) \ B);
end
[U, ~, V] = svd(F);
forcing = V(:, 1);
response = U(:, 1);
end

function on = onBoundary(problem, z)
p = fromPlane(problem, z);
on = p(1) <= 4 * eps * problem.discrete;
end
