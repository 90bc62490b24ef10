<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y" />
    <field name="BodyLength" required="Y" />
    <field name="MsgType" required="Y" />
    <field name="MsgSeqNum" required="Y" />
    <field name="SenderCompID" required="Y" />
    <field name="SendingTime" required="Y" />
    <field name="TargetCompID" required="Y" />
    <field name="SenderSubID" required="N" />
    <field name="TargetSubID" required="N" />
    <field name="SenderLocationID" required="N" />
    <field name="TargetLocationID" required="N" />
    <field name="OnBehalfOfCompID" required="N" />
    <field name="OnBehalfOfSubID" required="N" />
    <field name="OnBehalfOfLocationID" required="N" />
    <field name="DeliverToCompID" required="N" />
    <field name="DeliverToSubID" required="N" />
    <field name="DeliverToLocationID" required="N" />
    <field name="PossDupFlag" required="N" />
    <field name="PossResend" required="N" />
    <field name="OrigSendingTime" required="N" />
    <field name="LastMsgSeqNumProcessed" required="N" />
    <field name="SecureDataLen" required="N" />
    <field name="SecureData" required="N" />
    <field name="XmlDataLen" required="N" />
    <field name="XmlData" required="N" />
    <field name="MessageEncoding" required="N" />
    <field name="OnBehalfOfSendingTime" required="N" />
  </header>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N" />
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y" />
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y" />
      <field name="EndSeqNo" required="Y" />
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y" />
      <field name="RefTagID" required="N" />
      <field name="RefMsgType" required="N" />
      <field name="SessionRejectReason" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N" />
      <field name="NewSeqNo" required="Y" />
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y" />
      <field name="HeartBtInt" required="Y" />
      <field name="RawDataLength" required="N" />
      <field name="RawData" required="N" />
      <field name="ResetSeqNumFlag" required="N" />
      <field name="MaxMessageSize" required="N" />
      <group name="NoMsgTypes" required="N">
        <field name="RefMsgType" required="N" />
        <field name="MsgDirection" required="N" />
      </group>
      <field name="Username" required="N" />
      <field name="Password" required="N" />
      <field name="CancelOnDisconnect" required="N" />
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Price" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="MaxPriceLevels" required="N" />
      <field name="AuctionID" required="N" />
      <field name="Attributable" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="Rule80A" required="N" />
      <field name="ClientID" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Currency" required="N" />
      <field name="ExDestination" required="N" />
      <field name="ExecInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="Side" required="N" />
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y" />
        <field name="LegCFICode" required="Y" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="Y" />
        <field name="LegSide" required="Y" />
        <field name="LegRefID" required="N" />
        <field name="LegPositionEffect" required="N" />
      </group>
      <field name="ComplexInst" required="N" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Price" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="MaxPriceLevels" required="N" />
      <field name="AuctionID" required="N" />
      <field name="Attributable" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="Rule80A" required="N" />
      <field name="ClientID" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Currency" required="N" />
      <field name="ExDestination" required="N" />
      <field name="ExecInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="NewOrderCross" msgtype="s" msgcat="app">
      <field name="Symbol" required="Y" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="CrossID" required="Y" />
      <field name="CrossType" required="Y" />
      <field name="CrossPrioritization" required="N" />
      <group name="NoSides" required="Y">
        <field name="Side" required="Y" />
        <field name="ClOrdID" required="Y" />
        <field name="OrderQty" required="Y" />
        <field name="Account" required="N" />
        <field name="ClearingFirm" required="N" />
        <field name="ClearingAccount" required="N" />
        <field name="CustomerOrFirm" required="N" />
        <field name="OpenClose" required="N" />
        <field name="CoveredOrUncovered" required="N" />
        <field name="Rule80A" required="N" />
        <field name="ClientID" required="N" />
      </group>
      <field name="OrdType" required="N" />
      <field name="Price" required="Y" />
      <field name="TimeInForce" required="N" />
      <field name="AutoMatch" required="N" />
      <field name="AutoMatchLimit" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Currency" required="N" />
      <field name="ExDestination" required="N" />
      <field name="ExecInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="NewOrderCrossMultileg" msgtype="As" msgcat="app">
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y" />
        <field name="LegCFICode" required="Y" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="Y" />
        <field name="LegSide" required="Y" />
        <field name="LegRefID" required="N" />
        <field name="LegPositionEffect" required="N" />
      </group>
      <field name="CrossID" required="Y" />
      <field name="CrossType" required="Y" />
      <field name="CrossPrioritization" required="N" />
      <group name="NoSides" required="Y">
        <field name="Side" required="Y" />
        <field name="ClOrdID" required="Y" />
        <field name="OrderQty" required="Y" />
        <field name="Account" required="N" />
        <field name="ClearingFirm" required="N" />
        <field name="ClearingAccount" required="N" />
        <field name="CustomerOrFirm" required="N" />
        <field name="OpenClose" required="N" />
        <field name="CoveredOrUncovered" required="N" />
        <field name="Rule80A" required="N" />
        <field name="ClientID" required="N" />
      </group>
      <field name="OrdType" required="N" />
      <field name="Price" required="Y" />
      <field name="TimeInForce" required="N" />
      <field name="AutoMatch" required="N" />
      <field name="AutoMatchLimit" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Currency" required="N" />
      <field name="ExDestination" required="N" />
      <field name="ExecInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="N" />
      <field name="OrderID" required="N" />
      <field name="RequestType" required="N" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="N" />
      <field name="OrderQty" required="N" />
      <field name="Account" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="ClientID" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="Y" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Price" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="MaxPriceLevels" required="N" />
      <field name="AuctionID" required="N" />
      <field name="Attributable" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="Rule80A" required="N" />
      <field name="ClientID" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Currency" required="N" />
      <field name="ExDestination" required="N" />
      <field name="ExecInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="MultilegOrderCancelReplace" msgtype="AC" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="Side" required="N" />
      <group name="NoLegs" required="N">
        <field name="LegSymbol" required="Y" />
        <field name="LegCFICode" required="Y" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="Y" />
        <field name="LegSide" required="Y" />
        <field name="LegRefID" required="N" />
        <field name="LegPositionEffect" required="N" />
      </group>
      <field name="ComplexInst" required="N" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="Price" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="MaxPriceLevels" required="N" />
      <field name="AuctionID" required="N" />
      <field name="Attributable" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OpenClose" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="Rule80A" required="N" />
      <field name="ClientID" required="N" />
      <field name="HandlInst" required="N" />
      <field name="Currency" required="N" />
      <field name="ExDestination" required="N" />
      <field name="ExecInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderID" required="N" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Side" required="N" />
      <field name="Account" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="ClientID" required="N" />
    </message>
    <message name="MassQuote" msgtype="i" msgcat="app">
      <field name="QuoteID" required="Y" />
      <field name="QuoteResponseLevel" required="N" />
      <field name="ExecInst" required="N" />
      <group name="NoQuoteSets" required="Y">
        <field name="QuoteSetID" required="Y" />
        <field name="UnderlyingSymbol" required="N" />
        <field name="TotQuoteEntries" required="N" />
        <group name="NoQuoteEntries" required="Y">
          <field name="QuoteEntryID" required="Y" />
          <field name="Symbol" required="Y" />
          <field name="SecurityType" required="N" />
          <field name="MaturityMonthYear" required="N" />
          <field name="MaturityDay" required="N" />
          <field name="MaturityDate" required="N" />
          <field name="PutOrCall" required="N" />
          <field name="StrikePrice" required="N" />
          <field name="SecurityExchange" required="N" />
          <field name="BidPx" required="N" />
          <field name="OfferPx" required="N" />
          <field name="BidSize" required="N" />
          <field name="OfferSize" required="N" />
          <field name="TransactTime" required="N" />
        </group>
      </group>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ClOrdID" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="ExecID" required="Y" />
      <field name="ExecTransType" required="Y" />
      <field name="ExecRefID" required="N" />
      <field name="ExecType" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="OrdRejReason" required="N" />
      <field name="Symbol" required="Y" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="N" />
      <field name="Price" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OpenClose" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CrossID" required="N" />
      <field name="LastShares" required="N" />
      <field name="LastPx" required="N" />
      <field name="LastMkt" required="N" />
      <field name="TradeID" required="N" />
      <field name="LiquidityIndicator" required="N" />
      <field name="LeavesQty" required="Y" />
      <field name="CumQty" required="Y" />
      <field name="AvgPx" required="Y" />
      <field name="TransactTime" required="N" />
      <field name="MultiLegReportingType" required="N" />
      <field name="LegRefID" required="N" />
      <field name="Reason" required="N" />
      <field name="Text" required="N" />
      <group name="NoLegs" required="N">
        <field name="LegSymbol" required="Y" />
        <field name="LegCFICode" required="Y" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="Y" />
        <field name="LegSide" required="Y" />
        <field name="LegRefID" required="N" />
        <field name="LegPositionEffect" required="N" />
      </group>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y" />
      <field name="ClOrdID" required="Y" />
      <field name="OrigClOrdID" required="Y" />
      <field name="OrdStatus" required="Y" />
      <field name="CxlRejResponseTo" required="Y" />
      <field name="CxlRejReason" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Reason" required="N" />
      <field name="Text" required="N" />
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N" />
      <field name="RefMsgType" required="Y" />
      <field name="BusinessRejectRefID" required="N" />
      <field name="BusinessRejectReason" required="Y" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="QuoteAcknowledgement" msgtype="b" msgcat="app">
      <field name="QuoteID" required="N" />
      <field name="QuoteAckStatus" required="Y" />
      <field name="TransactTime" required="N" />
      <field name="Reason" required="N" />
      <field name="Text" required="N" />
      <group name="NoQuoteSets" required="N">
        <field name="QuoteSetID" required="Y" />
        <group name="NoQuoteEntries" required="Y">
          <field name="QuoteEntryID" required="Y" />
          <field name="Symbol" required="N" />
          <field name="SecurityType" required="N" />
          <field name="MaturityMonthYear" required="N" />
          <field name="MaturityDay" required="N" />
          <field name="PutOrCall" required="N" />
          <field name="StrikePrice" required="N" />
          <field name="Side" required="N" />
          <field name="EntryReason" required="N" />
        </group>
      </group>
    </message>
    <message name="UserNotification" msgtype="CB" msgcat="app">
      <field name="Reason" required="Y" />
      <field name="Subject" required="N" />
      <field name="ClOrdID" required="N" />
      <field name="TotalAffectedOrders" required="N" />
      <field name="UnderlyingSymbol" required="N" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="Side" required="N" />
      <field name="TransactTime" required="N" />
      <field name="Text" required="N" />
    </message>
  </messages>
  <trailer>
    <field name="SignatureLength" required="N" />
    <field name="Signature" required="N" />
    <field name="CheckSum" required="Y" />
  </trailer>
  <components />
  <fields>
    <field number="1" name="Account" type="STRING" />
    <field number="6" name="AvgPx" type="PRICE" />
    <field number="7" name="BeginSeqNo" type="INT" />
    <field number="8" name="BeginString" type="STRING" />
    <field number="9" name="BodyLength" type="INT" />
    <field number="10" name="CheckSum" type="STRING" />
    <field number="11" name="ClOrdID" type="STRING" />
    <field number="14" name="CumQty" type="QTY" />
    <field number="15" name="Currency" type="CURRENCY">
      <value enum="USD" description="US_DOLLAR" />
    </field>
    <field number="16" name="EndSeqNo" type="INT" />
    <field number="17" name="ExecID" type="STRING" />
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="6" description="POST_ONLY" />
      <value enum="f" description="INTERMARKET_SWEEP" />
      <value enum="o" description="CANCEL_ON_DISCONNECT" />
      <value enum="X" description="LAST_PRIORITY" />
    </field>
    <field number="19" name="ExecRefID" type="STRING" />
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="CANCEL" />
      <value enum="2" description="CORRECT" />
      <value enum="3" description="STATUS" />
    </field>
    <field number="21" name="HandlInst" type="CHAR" />
    <field number="30" name="LastMkt" type="EXCHANGE" />
    <field number="31" name="LastPx" type="PRICE" />
    <field number="32" name="LastShares" type="QTY" />
    <field number="34" name="MsgSeqNum" type="INT" />
    <field number="35" name="MsgType" type="STRING" />
    <field number="36" name="NewSeqNo" type="INT" />
    <field number="37" name="OrderID" type="STRING" />
    <field number="38" name="OrderQty" type="QTY" />
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="PARTIALLY_FILLED" />
      <value enum="2" description="FILLED" />
      <value enum="4" description="CANCELED" />
      <value enum="5" description="REPLACED" />
      <value enum="6" description="PENDING_CANCEL" />
      <value enum="8" description="REJECTED" />
      <value enum="C" description="EXPIRED" />
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET" />
      <value enum="2" description="LIMIT" />
    </field>
    <field number="41" name="OrigClOrdID" type="STRING" />
    <field number="43" name="PossDupFlag" type="BOOLEAN" />
    <field number="44" name="Price" type="PRICE" />
    <field number="45" name="RefSeqNum" type="INT" />
    <field number="47" name="Rule80A" type="CHAR" />
    <field number="49" name="SenderCompID" type="STRING" />
    <field number="50" name="SenderSubID" type="STRING" />
    <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY" />
      <value enum="2" description="SELL" />
      <value enum="5" description="SELL_SHORT" />
      <value enum="6" description="SELL_SHORT_EXEMPT" />
    </field>
    <field number="55" name="Symbol" type="STRING" />
    <field number="56" name="TargetCompID" type="STRING" />
    <field number="57" name="TargetSubID" type="STRING" />
    <field number="58" name="Text" type="STRING" />
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY" />
      <value enum="1" description="GOOD_TILL_CANCEL" />
      <value enum="2" description="AT_THE_OPENING" />
      <value enum="3" description="IMMEDIATE_OR_CANCEL" />
      <value enum="4" description="FILL_OR_KILL" />
      <value enum="9" description="AUCTION_OR_CANCEL" />
      <value enum="A" description="SETTLEMENT_AUCTION_ONLY" />
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
    <field number="76" name="ExecBroker" type="STRING" />
    <field number="77" name="OpenClose" type="CHAR">
      <value enum="O" description="OPEN" />
      <value enum="C" description="CLOSE" />
    </field>
    <field number="89" name="Signature" type="DATA" />
    <field number="90" name="SecureDataLen" type="LENGTH" />
    <field number="91" name="SecureData" type="DATA" />
    <field number="93" name="SignatureLength" type="LENGTH" />
    <field number="95" name="RawDataLength" type="LENGTH" />
    <field number="96" name="RawData" type="DATA" />
    <field number="97" name="PossResend" type="BOOLEAN" />
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE" />
    </field>
    <field number="100" name="ExDestination" type="EXCHANGE" />
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE" />
      <value enum="1" description="UNKNOWN_ORDER" />
      <value enum="2" description="SEE_TEXT" />
      <value enum="3" description="ALREADY_PENDING" />
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="SEE_TEXT" />
      <value enum="1" description="UNKNOWN_SYMBOL" />
      <value enum="2" description="EXCHANGE_CLOSED" />
      <value enum="3" description="EXCEEDS_LIMIT" />
      <value enum="4" description="TOO_LATE" />
      <value enum="5" description="UNKNOWN_ORDER" />
      <value enum="6" description="DUPLICATE" />
    </field>
    <field number="108" name="HeartBtInt" type="INT" />
    <field number="109" name="ClientID" type="STRING" />
    <field number="112" name="TestReqID" type="STRING" />
    <field number="115" name="OnBehalfOfCompID" type="STRING" />
    <field number="116" name="OnBehalfOfSubID" type="STRING" />
    <field number="117" name="QuoteID" type="STRING" />
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
    <field number="123" name="GapFillFlag" type="BOOLEAN" />
    <field number="128" name="DeliverToCompID" type="STRING" />
    <field number="129" name="DeliverToSubID" type="STRING" />
    <field number="132" name="BidPx" type="PRICE" />
    <field number="133" name="OfferPx" type="PRICE" />
    <field number="134" name="BidSize" type="QTY" />
    <field number="135" name="OfferSize" type="QTY" />
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN" />
    <field number="142" name="SenderLocationID" type="STRING" />
    <field number="143" name="TargetLocationID" type="STRING" />
    <field number="144" name="OnBehalfOfLocationID" type="STRING" />
    <field number="145" name="DeliverToLocationID" type="STRING" />
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="PARTIALLY_FILLED" />
      <value enum="2" description="FILLED" />
      <value enum="4" description="CANCELED" />
      <value enum="5" description="REPLACED" />
      <value enum="6" description="PENDING_CANCEL" />
      <value enum="8" description="REJECTED" />
      <value enum="C" description="EXPIRED" />
    </field>
    <field number="151" name="LeavesQty" type="QTY" />
    <field number="167" name="SecurityType" type="STRING">
      <value enum="OPT" description="OPTION" />
      <value enum="MLEG" description="MULTILEG" />
      <value enum="CS" description="COMMON_STOCK" />
    </field>
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR" />
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="PUT" />
      <value enum="1" description="CALL" />
    </field>
    <field number="202" name="StrikePrice" type="PRICE" />
    <field number="203" name="CoveredOrUncovered" type="INT" />
    <field number="204" name="CustomerOrFirm" type="INT">
      <value enum="0" description="PRIORITY_CUSTOMER" />
      <value enum="1" description="FIRM" />
      <value enum="2" description="BROKER_DEALER" />
      <value enum="4" description="MARKET_MAKER" />
      <value enum="5" description="AWAY_MARKET_MAKER" />
      <value enum="8" description="NON_PRIORITY_CUSTOMER" />
    </field>
    <field number="205" name="MaturityDay" type="DAYOFMONTH" />
    <field number="207" name="SecurityExchange" type="EXCHANGE" />
    <field number="212" name="XmlDataLen" type="LENGTH" />
    <field number="213" name="XmlData" type="DATA" />
    <field number="295" name="NoQuoteEntries" type="INT" />
    <field number="296" name="NoQuoteSets" type="INT" />
    <field number="297" name="QuoteAckStatus" type="INT">
      <value enum="0" description="ACCEPTED" />
      <value enum="1" description="CANCELED" />
      <value enum="5" description="REJECTED" />
    </field>
    <field number="299" name="QuoteEntryID" type="STRING" />
    <field number="301" name="QuoteResponseLevel" type="INT" />
    <field number="302" name="QuoteSetID" type="STRING" />
    <field number="304" name="TotQuoteEntries" type="INT" />
    <field number="311" name="UnderlyingSymbol" type="STRING" />
    <field number="347" name="MessageEncoding" type="STRING" />
    <field number="354" name="EncodedTextLen" type="LENGTH" />
    <field number="355" name="EncodedText" type="DATA" />
    <field number="369" name="LastMsgSeqNumProcessed" type="INT" />
    <field number="370" name="OnBehalfOfSendingTime" type="UTCTIMESTAMP" />
    <field number="371" name="RefTagID" type="INT" />
    <field number="372" name="RefMsgType" type="STRING" />
    <field number="373" name="SessionRejectReason" type="INT" />
    <field number="379" name="BusinessRejectRefID" type="STRING" />
    <field number="380" name="BusinessRejectReason" type="INT">
      <value enum="0" description="OTHER" />
      <value enum="3" description="UNSUPPORTED_MESSAGE_TYPE" />
      <value enum="4" description="APPLICATION_NOT_AVAILABLE" />
    </field>
    <field number="383" name="MaxMessageSize" type="INT" />
    <field number="384" name="NoMsgTypes" type="INT" />
    <field number="385" name="MsgDirection" type="CHAR">
      <value enum="S" description="SEND" />
      <value enum="R" description="RECEIVE" />
    </field>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL" />
      <value enum="2" description="REPLACE" />
    </field>
    <field number="439" name="ClearingFirm" type="STRING" />
    <field number="440" name="ClearingAccount" type="STRING" />
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="2" description="LEG" />
      <value enum="3" description="STRATEGY" />
    </field>
    <field number="533" name="TotalAffectedOrders" type="INT" />
    <field number="541" name="MaturityDate" type="LOCALMKTDATE" />
    <field number="548" name="CrossID" type="STRING" />
    <field number="549" name="CrossType" type="INT">
      <value enum="2" description="PRIME" />
      <value enum="3" description="SOLICITATION" />
      <value enum="4" description="CUSTOMER_TO_CUSTOMER" />
      <value enum="6" description="QUALIFIED_CONTINGENT" />
    </field>
    <field number="550" name="CrossPrioritization" type="INT" />
    <field number="552" name="NoSides" type="INT" />
    <field number="553" name="Username" type="STRING" />
    <field number="554" name="Password" type="STRING" />
    <field number="555" name="NoLegs" type="INT" />
    <field number="564" name="LegPositionEffect" type="CHAR">
      <value enum="O" description="OPEN" />
      <value enum="C" description="CLOSE" />
    </field>
    <field number="600" name="LegSymbol" type="STRING" />
    <field number="608" name="LegCFICode" type="STRING" />
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE" />
    <field number="612" name="LegStrikePrice" type="PRICE" />
    <field number="623" name="LegRatioQty" type="QTY" />
    <field number="624" name="LegSide" type="CHAR">
      <value enum="1" description="BUY" />
      <value enum="2" description="SELL" />
      <value enum="5" description="SELL_SHORT" />
      <value enum="6" description="SELL_SHORT_EXEMPT" />
    </field>
    <field number="654" name="LegRefID" type="STRING" />
    <field number="1003" name="TradeID" type="STRING" />
    <field number="1090" name="MaxPriceLevels" type="INT" />
    <field number="9001" name="CancelOnDisconnect" type="BOOLEAN" />
    <field number="9018" name="ComplexInst" type="MULTIPLEVALUESTRING">
      <value enum="A" description="AUCTION_ON_ARRIVAL" />
      <value enum="P" description="AWAY_PRICE_PROTECTION" />
    </field>
    <field number="9040" name="AutoMatch" type="INT">
      <value enum="1" description="MARKET" />
      <value enum="2" description="LIMIT" />
    </field>
    <field number="9044" name="AutoMatchLimit" type="PRICE" />
    <field number="9100" name="RequestType" type="INT">
      <value enum="31" description="ALL" />
      <value enum="32" description="GTC" />
      <value enum="33" description="DAY" />
      <value enum="34" description="ALL_IN_CLASS" />
      <value enum="35" description="GTC_IN_CLASS" />
      <value enum="36" description="DAY_IN_CLASS" />
      <value enum="37" description="FIRM" />
      <value enum="40" description="CANCEL_QUOTES" />
      <value enum="41" description="REENTER" />
      <value enum="42" description="RESET_SINGLE_SIDE" />
    </field>
    <field number="9210" name="Reason" type="STRING" />
    <field number="9211" name="Subject" type="STRING" />
    <field number="9212" name="EntryReason" type="STRING" />
    <field number="9385" name="AuctionID" type="INT" />
    <field number="9730" name="LiquidityIndicator" type="CHAR">
      <value enum="M" description="MAKER" />
      <value enum="T" description="TAKER" />
    </field>
    <field number="9732" name="Attributable" type="BOOLEAN" />
  </fields>
</fix>
