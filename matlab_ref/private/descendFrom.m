function run = descendFrom(run, problem, p)
%DESCENDFROM  Minimize locally from p, and keep the minimizer if it is the best so far.
%   run = descendFrom(run,problem,p)

found = localMinimum(problem, p);
margin = 0;
if problem.kreiss && run.best.p(1) == 0
    % Noise next to a boundary eigenvalue must not displace the exact limit there.
    margin = 100 * max(found.rounding, eps);
end
if found.value * (1 + margin) < run.best.value
    run.restarts = run.restarts + isfinite(run.best.value);
    run.best = found;
    run = logEvent(run, problem, 'minimizer', found.p, found.value, NaN, NaN, 'best so far');
end
end
