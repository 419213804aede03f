function [omega, start] = numericalRange(problem)
%NUMERICALRANGE  How far the numerical range of A reaches out of the stable region.
%   [omega,start] = numericalRange(problem)
%
%   omega is the numerical abscissa, or the numerical radius minus 1, and is
%   0 if rounding explains a positive value. K = 1 exactly when omega <= 0.
%
%   Otherwise the objective is below 1 at start. For the outermost point
%   v'*A*v of the range and r = norm(A*v - (v'*A*v)*v), the point at distance
%   t beyond the boundary has norm((zI - A)*v)^2 = (t - omega)^2 + r^2, and
%   t = omega + r^2/omega minimizes the ratio of this to t^2.

A = problem.A;
theta = 0;
if problem.discrete
    theta = outermostAngle(A);
end
[reach, v] = support(A, theta);
omega = reach - problem.discrete;
if omega <= 4 * numel(v) * eps * (abs(v)' * abs(A) * abs(v))
    omega = min(omega, 0);
end
outermost = v' * A * v;
start = fromPlane(problem, outermost);
start(1) = omega + norm(A * v - outermost * v)^2 / omega;
end

function [reach, v] = support(A, theta)
% The extent of the numerical range in the direction theta.
tally('eig_count');
R = exp(-1i * theta) * A;
[V, D] = eig((R + R') / 2);
[reach, k] = max(real(diag(D)));
v = V(:, k);
end

function theta = outermostAngle(A)
% The level-set iteration of Mengi and Overton: reach is an eigenvalue of the
% Hermitian part of A/lambda exactly when the unimodular lambda is one of the pencil.
max_levels = 50;
I = eye(size(A));
O = zeros(size(A));
reach = -Inf;
angles = (0:7) * pi / 4;
for level = 1:max_levels
    [highest, k] = max(arrayfun(@(a) support(A, a), angles));
    if isempty(highest) || highest <= reach
        return
    end
    reach = highest;
    theta = angles(k);
    crossings = pencilCrossings([2 * reach * I, -A; I, O], [A', O; O, I], true);
    angles = middles([crossings, angle(exp(1i * theta))], true);
end
end
