function [run, curve] = powerCurve(run, problem, tail)
%POWERCURVE  The norms of the powers of A, until no later one can be higher.
%   [run,curve] = powerCurve(run,problem,tail)
%
%   curve has the fields times, norms and upper, a bound on the supremum.
%
%   See also longRun, tailBounds.

X = eye(size(problem.A));
norms = 1;
leaks = Inf;
best = max(1, tail.limit);
upper = Inf;
while upper / best - 1 > run.tol
    run = nextIteration(run);
    if run.status ~= 0
        break
    end
    k = run.iters;
    X = X * problem.A;
    norms(k + 1) = norm(X);
    best = max(best, norms(k + 1));
    [direct, leaks(k + 1)] = tailBounds(tail, k, X);
    upper = min(upper, max(best, direct));
    if k >= tail.period && leaks(k + 1 - tail.period) < 1
        upper = min(upper, best / (1 - leaks(k + 1 - tail.period)));
    end
end
run.remark = sprintf('Powers up to %d were formed; the decay of A bounds the rest.', run.iters);
curve = struct('times', 0:run.iters, 'norms', norms, 'upper', upper);
end
