function points = onLine(t, s)
%ONLINE  The columns [t; s(k)].
%   points = onLine(t,s)

points = [repmat(t, 1, numel(s)); reshape(s, 1, [])];
end
