function [points, levels, eigenvalues] = pairTest(problem, pairs, gamma, eta)
%PAIRTEST  A 2D level-set test, in the improved form of the paper's Key Remark.
%   [points,levels,eigenvalues] = pairTest(problem,pairs,gamma,eta)
%
%   The real eigenvalues of the large pencil name lines. Any point on them at
%   or below level gamma is returned, whether or not it is one of a pair.
%   eigenvalues holds all the finite eigenvalues t.

% Generous on purpose: rounding moves real eigenvalues well off the axis when eta is small.
axis_tolerance = 0.05;

eigenvalues = pairEigenvalues(problem, pairs, gamma, eta);
t = [eigenvalues, rayEigenvalues(problem, gamma)];
t = real(t(abs(imag(t)) <= axis_tolerance * levelFactor(problem, real(t))));
if problem.kreiss
    t = t(t >= pairs.edge / (2 * gamma) & t > 0 & t < problem.size / eps);
else
    t = t(abs(t) <= 2 * problem.size);
end
t = [t, t + pairs.fixed * eta * cos(pairs.angle)];
t = unique([t, middles(t, false)]);

points = zeros(2, 0);
levels = zeros(1, 0);
lowest = zeros(3, numel(t));
for k = 1:numel(t)
    [probes, values] = probeLine(problem, t(k), gamma);
    points = [points, probes(:, values <= gamma)]; %#ok<AGROW>
    levels = [levels, values(values <= gamma)]; %#ok<AGROW>
    [value, j] = min(values);
    lowest(:, k) = [probes(:, j); value];
end
if isempty(points)
    [points, levels] = followNearMisses(problem, lowest, gamma);
end
end

function t = rayEigenvalues(problem, gamma)
% A level set that is a ring around the unit circle need hold no radial pair,
% but it crosses every ray. These are its crossings with the positive real axis.
t = zeros(1, 0);
if problem.discrete
    tally('eig_count');
    [M0, M1, N0, N1] = linePencil(problem, 0, gamma, 1);
    t = eig(M0 - N0, N1 - M1).';
end
end

function [probes, values] = probeLine(problem, t, gamma)
% Eigenvalues off the axis are probed too: they mark where the line passes a level set.
[near, every] = crossingCandidates(problem, t, gamma * levelFactor(problem, t));
probes = onLine(t, unique([0, every, middles(near, problem.discrete)]));
values = evaluateAt(@objective, problem, probes);
end

function [points, levels] = followNearMisses(problem, lowest, gamma)
% An eigenvalue with a few correct digits names a line that passes a small level
% set without meeting it. Descend from the lines that come closer than their
% neighbours, as far as level gamma.
near_miss = 1.01;
values = lowest(3, :);
padded = [Inf, values, Inf];
points = zeros(2, 0);
levels = zeros(1, 0);
for k = find(values <= min(padded(1:end-2), padded(3:end)) & values <= near_miss * gamma)
    [p, value] = newtonDescent(@objective, problem, lowest(1:2, k), [1, 2], gamma);
    if value <= gamma
        points(:, end + 1) = p; %#ok<AGROW>
        levels(end + 1) = value; %#ok<AGROW>
    end
end
end
