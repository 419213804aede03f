function line = lineMinimum(problem, p, slack)
%LINEMINIMUM  The global minimum d(t) of the singular value over the line through p.
%   line = lineMinimum(problem,p,slack)
%
%   Descend along the line, and run the 1D test just below the level reached;
%   if it shows something lower, descend from there. line has the fields t, s
%   and sigma of the least point, and floor, a lower bound on d(t) within the
%   relative distance slack of sigma where rounding allows.

max_descents = 50;
for descent = 1:max_descents
    p = newtonDescent(@sigmaMin, problem, p, 2, 0);
    [sigma, ~, ~, rounding] = sigmaMin(problem, p);
    line = struct('t', p(1), 's', p(2), 'sigma', sigma, 'floor', 0);
    level = sigma * (1 - max([slack, rounding, 4 * eps]));
    if ~(level > 0)
        return
    end
    crossings = crossingCandidates(problem, p(1), level);
    probes = onLine(p(1), unique([crossings, middles(crossings, problem.discrete)]));
    [lowest, k] = min(evaluateAt(@sigmaMin, problem, probes));
    if isempty(lowest) || lowest >= level
        line.floor = level;
        return
    end
    p = probes(:, k);
end
end
