"""Django's PostgreSQL back end, with a limit on every wait."""

from types import SimpleNamespace
from typing import Any, Self

import psycopg
from django.db.backends.postgresql import base
from psycopg import errors
from psycopg.pq import TransactionStatus

from auction.config import waits

SERVER_LIMITS = {
    "lock_timeout": waits.LOCK,
    "statement_timeout": waits.STATEMENT,
    "idle_in_transaction_session_timeout": waits.IDLE_TRANSACTION,  # takes the locks from a stalled process
}


class DatabaseSilent(psycopg.OperationalError):
    pass


class Connection(psycopg.Connection[Any]):
    """libpq waits for a reply for ever, and TCP keepalives do not notice a frozen server or proxy."""

    reply_seconds: float | None = waits.DATABASE_REPLY

    @classmethod
    def connect(cls, *args: Any, **kwargs: Any) -> Self:
        connection = super().connect(*args, **kwargs)
        # For `preparing_cursor`. Left to choose, the server would go on planning most of its queries afresh.
        connection.execute("SET plan_cache_mode = force_generic_plan")
        connection.prepare_threshold = 0
        connection.execute("SET jit = off")  # compiling takes longer than any query here runs
        connection.limit(SERVER_LIMITS)
        return connection

    def limit(self, seconds: dict[str, int]) -> None:
        """By SET, since PgBouncer refuses these among a connection's options."""
        self.execute(";".join(f"SET {name} = '{most}s'" for name, most in seconds.items()))
        self.commit()

    def wait(self, gen: Any, *args: Any, timeout: float | None = None, **kwargs: Any) -> Any:
        timeout = self.reply_seconds if timeout is None else timeout
        try:
            return super().wait(gen, *args, **kwargs, timeout=timeout)  # type: ignore[misc]
        except errors.IdleInTransactionSessionTimeout as error:  # which psycopg classes as a bug
            raise psycopg.OperationalError("The transaction stalled, and PostgreSQL ended it.") from error
        except psycopg.OperationalError as error:
            if error.pgresult or self.pgconn.transaction_status != TransactionStatus.ACTIVE:
                raise
            self.pgconn.finish()
            raise DatabaseSilent(f"PostgreSQL did not answer within {timeout} s.") from error

    def answers(self) -> bool:
        usual, self.reply_seconds = self.reply_seconds, waits.PING
        try:
            self.execute("")
        except psycopg.Error:
            return False
        finally:
            self.reply_seconds = usual
        return True


class DatabaseWrapper(base.DatabaseWrapper):
    Database: Any = SimpleNamespace(**vars(psycopg) | {"connect": Connection.connect})

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        """After a restart or a failover every pooled connection is dead. The pool's own check would meet
        them one by one, pausing longer each time, until requests time out; this replaces them all at once."""
        connection = super().get_new_connection(conn_params)
        if self.pool and not connection.answers():
            self.pool.putconn(connection)
            self.pool.drain()
            return super().get_new_connection(conn_params)
        return connection

    def preparing_cursor(self) -> Any:
        """The server plans each of its queries once. Django's own cursors send finished text, planned every time."""
        if self.queries_logged:  # the text of a prepared query would be missing from the log
            return self.cursor()
        self.close_if_health_check_failed()
        self.ensure_connection()
        with self.wrap_database_errors:
            cursor: Any = psycopg.Cursor(self.connection)
        return self.make_cursor(cursor)

    def is_usable(self) -> bool:
        return self.connection is not None and self.connection.answers()

    def prepare_database(self) -> None:
        """Called by `migrate`, which may rightly spend minutes on one statement."""
        self.ensure_connection()
        self.connection.limit(dict.fromkeys(SERVER_LIMITS.keys() - {"lock_timeout"}, 0))
        self.connection.reply_seconds = None
