function [value, grad, hess, rounding] = objective(problem, p)
%OBJECTIVE  The paper's g, h or f at p = [t; s], and Inf outside its domain.
%   value = objective(problem,p)
%   [value,grad,hess,rounding] = objective(problem,p)

t = p(1);
if ~all(isfinite(p)) || (problem.kreiss && (t <= 0 || t < problem.t_min))
    [value, grad, hess, rounding] = deal(Inf, NaN(2, 1), NaN(2), 0);
    return
end
if nargout <= 1
    value = sigmaMin(problem, p) / levelFactor(problem, t);
    return
end
[value, grad, hess, rounding] = sigmaMin(problem, p);
if problem.kreiss
    % Differentiate sigma = t*value.
    dt = [1; 0];
    value = value / t;
    grad = (grad - value * dt) / t;
    hess = (hess - grad * dt' - dt * grad') / t;
end
end
