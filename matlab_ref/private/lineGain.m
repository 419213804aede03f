function line = lineGain(problem, p, slack)
%LINEGAIN  The H-infinity norm of C*inv(z*I - A)*B on the line or circle through p.
%   line = lineGain(problem,p,slack)
%
%   The iteration of Boyd, Balakrishnan, Bruinsma and Steinbuch: find where a
%   level just above the best gain is crossed, and try the middles between.
%   line has the fields t, s, gain and rounding of the highest point, and floor,
%   a lower bound on one over the norm, within slack where rounding allows.

max_levels = 50;
t = p(1);
[gain, s] = highest(problem, t, [p(2), 0, 1]);
if gain == 0
    % A transfer function of order n that is not zero has fewer than n zeros.
    [gain, s] = highest(problem, t, linspace(1, 3, size(problem.A, 1)));
end
for count = 1:max_levels
    [~, rounding] = transferGain(problem, [t; s]);
    line = struct('t', t, 's', s, 'gain', gain, 'rounding', rounding, 'floor', 0);
    level = gain * (1 + max([slack, rounding, 4 * eps]));
    if ~(level > 0 && isfinite(level))
        return
    end
    near = crossings(problem, t, level);
    [gain, s] = highest(problem, t, [near, middles(near, problem.discrete)]);
    if isempty(gain) || gain <= level
        line.floor = 1 / level;
        return
    end
end
end

function [gain, s] = highest(problem, t, positions)
[gain, k] = max(arrayfun(@(s) transferGain(problem, [t; s]), positions));
s = positions(k);
end

function near = crossings(problem, t, level)
% The positions at which level may be a singular value.
A = problem.A;
I = eye(size(A));
O = zeros(size(A));
inputs = problem.B * problem.B' / level;
outputs = problem.C' * problem.C / level;
if problem.discrete
    r = 1 + t;
    near = pencilCrossings([A / r, inputs / r; O, I], [I, O; outputs / r, A' / r], true);
else
    near = pencilCrossings([A - t * I, inputs; -outputs, t * I - A'], [], false);
end
end
