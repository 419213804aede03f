function run = kreissBracket(run, problem, spectrum, omega, starts)
%KREISSBRACKET  The Kreiss constant by branch and bound over lines or circles.
%   run = kreissBracket(run,problem,spectrum,omega,starts)
%
%   Next to semisimple eigenvalues on the boundary, t*norm(R(z)) tends to the
%   norms of their spectral projectors. A bound on the strip up to t_min then
%   takes the place of the line t = 0.

strip_floor = Inf;
if ~isempty(spectrum.projectors)
    run.tol = run.opts.boundary_tol;
    [limit, k] = max(cellfun(@norm, spectrum.projectors));
    run.best = struct('p', spectrum.boundary(:, k), 'value', 1 / limit, 'rounding', 0);
    run = logEvent(run, problem, 'minimizer', run.best.p, 1 / limit, NaN, NaN, ...
        'limit at a boundary eigenvalue');
    excess = limit * run.tol / 2;
    problem.t_min = min(excess / stripSlope(problem, spectrum), problem.size);
    strip_floor = 1 / (limit + excess);
    if problem.t_min == 0
        strip_floor = 0;
    end
end

for k = 1:size(starts, 2)
    run = descendFrom(run, problem, [max(starts(1, k), 2 * problem.t_min); starts(2, k)]);
end
inner = run.best.p(1);
if inner == 0
    inner = 2 * problem.size;
end
run = branchAndBound(run, problem, [problem.t_min, inner], omega, Inf);
run.floor = min(run.floor, strip_floor);
end

function slope = stripSlope(problem, spectrum)
% t*norm(R(z)) <= max norm(P_j) + slope*t: all boundary eigenvalues but the
% nearest are half their separation away from z, and the stable part of R is
% largest on the boundary.
poles = toPlane(problem, spectrum.boundary);
distances = abs(bsxfun(@minus, poles, poles.'));
separation = min([Inf; distances(distances > 0)]);
slope = 2 * sum(cellfun(@norm, spectrum.projectors)) / separation;
if isempty(spectrum.stable)
    return
end

% Moving the boundary eigenvalues to -1, or to 0, leaves the stable part of R as it is.
P = sum(cat(3, spectrum.projectors{:}), 3);
Q = eye(size(P)) - P;
deflated = problem;
deflated.A = problem.A * Q - ~problem.discrete * P;
edge = lineMinimum(deflated, [0; 0], 0.01);
slope = slope + norm(Q) / edge.floor;
end
