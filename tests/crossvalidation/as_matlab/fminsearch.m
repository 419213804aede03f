function x = fminsearch(f, start, settings)
%FMINSEARCH  Nelder and Mead's method, with the first simplex and the stop that MATLAB documents.
%   Each entry of the start is moved by 5%, or to 0.00025 if it is zero. The
%   search stops once the points are within TolX and their values within TolFun.

n = numel(start);
edges = 0.05 * start + 0.00025 * (start == 0);
points = repmat(start, 1, n + 1) + [zeros(n, 1), diag(edges)];
values = arrayfun(@(k) f(points(:, k)), 1:n + 1);
evaluations = n + 1;
while true
    [values, order] = sort(values);
    points = points(:, order);
    x = points(:, 1);
    is_small = max(max(abs(points - x))) <= settings.TolX;
    if evaluations >= settings.MaxFunEvals || (is_small && values(end) - values(1) <= settings.TolFun)
        return
    end
    centre = mean(points(:, 1:n), 2);
    along = @(t) centre + t * (centre - points(:, end));
    [t, value] = deal(1, f(along(1)));
    evaluations = evaluations + 1;
    if value < values(1) || value >= values(n)
        other = 2;
        if value >= values(n)
            other = 0.5 - (value >= values(end));
        end
        [value, k] = min([value, f(along(other))]);
        tried = [1, other];
        t = tried(k);
        evaluations = evaluations + 1;
    end
    if value < values(end) && (t ~= 1 || value < values(n))
        [points(:, end), values(end)] = deal(along(t), value);
    else
        points = (points + x) / 2;
        values = arrayfun(@(k) f(points(:, k)), 1:n + 1);
        evaluations = evaluations + n;
    end
end
end
