function y = lineCrossings(A, gamma, x, varargin)
%LINECROSSINGS  The paper's 1D level-set test, on a vertical line or a circle.
%   y = lineCrossings(A,gamma,x)
%   theta = lineCrossings(A,gamma,r,true)
%
%   y is the sorted column of all y at which gamma is a singular value, not
%   only the least, of ((x + i*y)*I - A)/x, for x > 0. In discrete time theta
%   holds the angles in (-pi,pi] at which it is one of
%   (r*exp(i*theta)*I - A)/(r - 1), for r > 1.
%
%   See also kreissObjective, levelSetTest.

narginchk(3, 4);
caller = 'lineCrossings';
guard = beginCall(); %#ok<NASGU>
problem = layerProblem(caller, A, varargin{:});
gamma = checkValue(caller, 'badGamma', 'gamma', gamma, 'positive');
t = checkValue(caller, 'badLine', 'x', x, 'positive') / problem.scale - problem.discrete;
if t <= 0
    fail(caller, 'badLine', 'the radius must exceed 1.');
end

s = crossingCandidates(problem, t, gamma * t);
s = s(arrayfun(@(position) isCrossing(problem, [t; position], gamma * t), s));
if problem.discrete
    s(s == -pi) = pi;
end
y = problem.scale * sort(s(:));
end

function crossing = isCrossing(problem, p, sigma)
% The candidates are generous, so the singular values themselves decide.
level_tolerance = 1e-9;
values = svd(toPlane(problem, p) * eye(size(problem.A)) - problem.A);
crossing = min(abs(values - sigma)) <= level_tolerance * sigma + 1000 * eps * values(1);
end
