function run = settle(run, p, level, status, message)
%SETTLE  End the run with an answer that needs no search.
%   run = settle(run,p,level,status,message)

run.best.p = p;
run.best.value = level;
run.floor = level;
run.status = status;
run.message = message;
end
