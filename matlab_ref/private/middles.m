function s = middles(s, periodic)
%MIDDLES  The middles between neighbouring positions on a line, or angles on a circle.
%   s = middles(s,periodic)

s = reshape(unique(s), 1, []);
if periodic && ~isempty(s)
    s = [s, s(1) + 2 * pi];
end
s = (s(1:end-1) + s(2:end)) / 2;
end
