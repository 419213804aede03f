function best = incumbent(problem, p)
%INCUMBENT  A point with its objective value and that value's relative rounding.
%   best = incumbent(problem,p)

[value, ~, ~, rounding] = objective(problem, p);
best = struct('p', p, 'value', value, 'rounding', rounding);
end
