function problem = layerProblem(caller, A, discrete_time)
%LAYERPROBLEM  The problem behind kreissObjective and lineCrossings.
%   problem = layerProblem(caller,A)
%   problem = layerProblem(caller,A,discrete_time)

if nargin < 3 || isempty(discrete_time)
    discrete_time = false;
end
discrete_time = checkValue(caller, 'badOption', 'discrete_time', discrete_time, 'logical');
problem = makeProblem(checkSquare(caller, A, Inf), discrete_time);
end
