function values = evaluateAt(f, problem, points)
%EVALUATEAT  The row of values f(problem,p) at the columns p of points.
%   values = evaluateAt(f,problem,points)

values = zeros(1, size(points, 2));
for k = 1:numel(values)
    values(k) = f(problem, points(:, k));
end
end
