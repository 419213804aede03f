function factor = levelFactor(problem, t)
%LEVELFACTOR  The singular value divided by the objective, on line t.
%   factor = levelFactor(problem,t)

if problem.kreiss
    factor = t;
else
    factor = 1;
end
end
