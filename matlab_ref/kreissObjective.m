function [g, grad, hess] = kreissObjective(A, z, varargin)
%KREISSOBJECTIVE  The function whose infimum is 1/K, with its derivatives.
%   g = kreissObjective(A,z)
%   [g,grad,hess] = kreissObjective(A,z,discrete_time)
%
%   g = smin(z*I - A)/x as a function of (x,y), for z = x + i*y. In discrete
%   time g = smin(z*I - A)/(r - 1) as a function of (r,theta), for
%   z = r*exp(i*theta). grad is 2 by 1 and hess is 2 by 2. In the closed stable
%   region g = Inf and the derivatives are NaN.
%
%   See also kreissConstant, lineCrossings.

narginchk(2, 3);
guard = beginCall(); %#ok<NASGU>
problem = layerProblem('kreissObjective', A, varargin{:});
z = checkValue('kreissObjective', 'badPoint', 'z', z, 'point');
[g, grad, hess] = objective(problem, fromPlane(problem, z / problem.scale));
grad = grad / problem.scale;
hess = hess / problem.scale^2;
end
