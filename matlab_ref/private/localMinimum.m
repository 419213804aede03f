function best = localMinimum(problem, p)
%LOCALMINIMUM  A local minimizer of the objective near p.
%   best = localMinimum(problem,p)
%
%   A simplex search, which does not rest on saddle points, and then Newton's
%   method. best has the fields p, value and rounding.

% The objective is Lipschitz, so it changes by about a tenth over this distance.
unit = 0.1 * sigmaMin(problem, p);
if problem.kreiss
    unit = 0.1 * p(1);
end
units = unit * [1; 1 / (1 + problem.discrete * p(1))];
settings = optimset('Display', 'off', 'TolX', 1e-2, 'TolFun', 1e-4, 'MaxFunEvals', 100);
if unit > 0
    shift = simplexSearch(@(u) log(objective(problem, p + units .* u) + realmin), settings);
    p = p + units .* shift;
end
best = incumbent(problem, newtonDescent(@objective, problem, p, [1, 2], 0));
end
