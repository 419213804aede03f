function [near, every] = crossingCandidates(problem, t, sigma)
%CROSSINGCANDIDATES  The positions on line t at which sigma may be a singular value.
%   [near,every] = crossingCandidates(problem,t,sigma)
%
%   See also pencilCrossings.

[M0, M1, N0, N1] = linePencil(problem, sigma, 0, t);
[near, every] = pencilCrossings(M0 + t * M1, N0 + t * N1, problem.discrete);
end
