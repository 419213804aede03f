function spectrum = classifySpectrum(problem)
%CLASSIFYSPECTRUM  Sort the eigenvalues of A into stable, boundary and unstable ones.
%   spectrum = classifySpectrum(problem)
%
%   Points are columns [t; s]. The fields are
%     unbounded   an eigenvalue that makes K infinite, or []
%     reason      what is wrong with that eigenvalue
%     stable      the strictly stable eigenvalues
%     boundary    the distinct eigenvalues on the boundary
%     assumes     the text of info.assumes
%     projectors  a cell array of their spectral projectors

% Rounding splits a double eigenvalue by about sqrt(eps); nothing is taken to move further.
max_drift = 1e-6 * problem.size;

tally('eig_count');
[T, A] = balance(problem.A, 'noperm');
[X, D, Y] = eig(A);
lambda = diag(D).';
points = fromPlane(problem, lambda);
backward_error = 10 * size(A, 1) * eps * problem.size;
drift = min(backward_error * eigenvalueConditions(X, Y), max_drift);

on_boundary = abs(points(1, :)) <= backward_error;
for k = find(~on_boundary & abs(points(1, :)) <= drift)
    on_boundary(k) = isEigenvalueToRounding(A, toPlane(problem, [0; points(2, k)]));
end
spectrum = struct('unbounded', [], 'reason', '', 'boundary', zeros(2, 0), ...
    'stable', points(:, ~on_boundary & points(1, :) < 0), 'projectors', {{}}, 'assumes', '');
if any(on_boundary)
    spectrum.assumes = 'Eigenvalues within rounding of the stability boundary lie on it.';
end
if any(~on_boundary & points(1, :) > 0)
    [~, k] = max(points(1, :));
    spectrum.unbounded = points(:, k);
    spectrum.reason = 'A has an unstable eigenvalue';
    return
end

while any(on_boundary)
    k = find(on_boundary, 1);
    cluster = on_boundary & abs(lambda - lambda(k)) <= drift + drift(k);
    on_boundary(cluster) = false;
    centre = [0; 1] .* fromPlane(problem, mean(lambda(cluster)));
    P = projector(A, lambda(cluster), backward_error);
    if isempty(P)
        spectrum.unbounded = centre;
        spectrum.reason = 'A has a defective eigenvalue on the stability boundary';
        return
    end
    spectrum.boundary(:, end + 1) = centre;
    spectrum.projectors{end + 1} = T * P / T;
end
end

function singular = isEigenvalueToRounding(A, z)
% Whether small relative changes of the entries can make zI - A singular. A
% normwise test would put every highly nonnormal stable matrix on the boundary.
I = eye(size(A));
amplification = abs(inv(z * I - A)) * (abs(A) + abs(z) * I);
singular = ~all(isfinite(amplification(:))) ...
    || max(abs(eig(amplification))) * 10 * size(A, 1) * eps >= 1;
end

function P = projector(A, cluster, backward_error)
% The spectral projector of a semisimple eigenvalue, and [] for a defective one.
tally('svd_count');
n = size(A, 1);
centre = mean(cluster);
[U, S, V] = svd(centre * eye(n) - A);
kernel = n - numel(cluster) + 1:n;
spread = max(abs(cluster - centre));
if numel(cluster) > 1 && S(kernel(1), kernel(1)) > 100 * max(spread, backward_error)
    P = [];
else
    P = V(:, kernel) * ((U(:, kernel)' * V(:, kernel)) \ U(:, kernel)');
end
end
