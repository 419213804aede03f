function problem = makeProblem(A, discrete_time, B)
%MAKEPROBLEM  Describe a minimization of a singular value over lines or circles.
%   problem = makeProblem(A,discrete_time)   the inverse of the Kreiss constant
%   problem = makeProblem(A,false,B)         the distance to uncontrollability
%
%   A point is p = [t; s]: line t, and the position s along it. It stands for
%   z = scale*(t + i*s), or for z = (1 + t)*exp(i*s) in discrete time. The
%   objective is smin(zI - A)/t for t >= t_min, or smin([zI - A, B]).
%
%   Outside discrete time the matrices are divided by scale, a power of two,
%   so that size, their norm after balancing, is near 1.

problem.kreiss = nargin < 3;
if problem.kreiss
    B = zeros(size(A, 1), 0);
    [~, balanced] = balance(A, 'noperm');
    magnitude = norm(balanced);
else
    magnitude = norm([A, B]);
end
problem.discrete = discrete_time;
problem.scale = 1;
if ~discrete_time && magnitude > 0
    problem.scale = 2^round(log2(magnitude));
end
problem.A = A / problem.scale;
problem.B = B / problem.scale;
problem.size = max(1, magnitude / problem.scale);
problem.real = isreal(A) && isreal(B);
problem.t_min = 0;
end
