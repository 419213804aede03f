function message = explainUnbounded(caller, problem, spectrum)
%EXPLAINUNBOUNDED  Say why the answer is Inf; warn if the time domain looks mistaken.
%   message = explainUnbounded(caller,problem,spectrum)

message = [spectrum.reason '.'];
other = classifySpectrum(makeProblem(problem.scale * problem.A, ~problem.discrete));
if isempty(other.unbounded)
    warning(['rostapy:' caller ':otherTimeDomain'], ...
        '%s: %s, but it would be stable with discrete_time = %s.', ...
        caller, spectrum.reason, mat2str(~problem.discrete));
end
end
