function value = userValue(problem, level)
%USERVALUE  The K or tau that a level of the objective stands for.
%   value = userValue(problem,level)

if problem.kreiss
    value = 1 / level;
else
    value = problem.scale * level;
end
end
