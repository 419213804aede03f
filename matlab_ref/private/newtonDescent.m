function [p, value] = newtonDescent(f, problem, p, free, target)
%NEWTONDESCENT  Minimize f(problem,p) over p(free) by a damped Newton method.
%   [p,value] = newtonDescent(f,problem,p,free,target)
%
%   It stops early once value <= target. The steps are those for f^2, which
%   stays smooth where f vanishes.

max_steps = 200;
% A predicted relative decrease below this is lost in the rounding of f.
noise = 1e-12;

[value, grad, hess] = f(problem, p);
for iteration = 1:max_steps
    if value <= target || isinf(value)
        return
    end
    step = zeros(2, 1);
    step(free) = descentStep(grad(free), hess(free, free) + grad(free) * grad(free)' / value);
    step = step * min(1, (problem.size + abs(p(1))) / norm(step));
    last = -grad' * step <= noise * value;
    step = shorten(@(q) f(problem, q), p, step, value * (1 + last * noise));
    if ~any(step)
        return
    end
    p = p + step;
    [value, grad, hess] = f(problem, p);
    if last
        return
    end
end
end

function step = descentStep(grad, hess)
% Newton's step with the curvatures made positive.
[Q, D] = eig((hess + hess') / 2);
curvature = abs(diag(D));
curvature = max(curvature, max(eps * max(curvature), sqrt(realmin)));
step = -Q * ((Q' * grad) ./ curvature);
end

function step = shorten(f, p, step, ceiling)
max_cuts = 20;
for cut = 1:max_cuts
    if f(p + step) < ceiling
        return
    end
    step = step / 4;
end
step = zeros(2, 1);
end
